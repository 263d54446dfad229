"""Starting, checking, batching and reporting a study."""
