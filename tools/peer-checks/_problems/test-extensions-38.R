# Extracted from test-extensions.R:38

# 
# Failed to extract test: 
# Failed to find test at line 38.
