"""What every process needs: the data folder, the database, the log, translations and the environment."""
