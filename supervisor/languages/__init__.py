"""Messages are made and stored in English, and put into the reader's language as they go out."""
