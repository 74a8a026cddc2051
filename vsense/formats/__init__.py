"""Every reader of users' files: records, matrices, meshes and turbine files."""
