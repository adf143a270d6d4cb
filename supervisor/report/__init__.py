"""The report for the lab's manager: how much was done, how fast, and what held it up."""
