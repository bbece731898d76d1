"""The train register and its reports, from the database and the archives alike."""
