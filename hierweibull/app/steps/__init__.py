"""The five steps. Each change is posted and saved, and then its page is shown afresh."""
