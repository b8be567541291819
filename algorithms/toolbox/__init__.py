"""The Processing algorithms: one a file, and a folder for each toolbox group."""
