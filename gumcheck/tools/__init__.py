"""A process, a workbook and an answer sheet, behind the one Protocol of ``base``."""
