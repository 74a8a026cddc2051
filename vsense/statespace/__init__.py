"""Linear state-space models: discretisation, simulation, Riccati and Lyapunov solvers."""
