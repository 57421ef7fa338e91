"""What every part needs: messages, files, progress, and differences between libraries."""
