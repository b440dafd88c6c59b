"""What people read: tables, statistics and plots."""
