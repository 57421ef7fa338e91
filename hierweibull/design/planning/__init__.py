"""What a programme of tests would do to a characteristic strength."""
