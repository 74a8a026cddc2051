"""Where loads act, and their histories."""
