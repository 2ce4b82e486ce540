"""LibreOffice Calc, through an extension and a worker process."""
