"""How a test sees a fit, and what every fit is made of: its sample, parameters, search and standard errors."""
