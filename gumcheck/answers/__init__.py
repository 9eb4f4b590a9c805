"""Answer sheets: problems for a person to put to a program, and the answers that they typed."""
