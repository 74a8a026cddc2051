"""Where to put sensors, by the steady-state error of a Kalman filter."""
