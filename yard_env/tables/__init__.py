"""Tables in and out: workbooks, delimited text and folders of CSV files. `reading` shows how the parts fit."""
