# Extracted from test-extensions.R:19

# 
# Failed to extract test: 
# Failed to find test at line 19.
