"""From a member and its loads to one verdict, beside a design code's value."""
