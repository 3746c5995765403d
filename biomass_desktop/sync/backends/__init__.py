"""The kinds of store: a folder, WebDAV and S3."""
