"""What a browser tab knows, and the desk that all tabs share."""
