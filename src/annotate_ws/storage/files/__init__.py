"""The bytes of documents, on their way in and at rest."""
