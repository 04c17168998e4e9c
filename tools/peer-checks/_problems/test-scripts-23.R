# Extracted from test-scripts.R:23

# 
# Failed to extract test: 
# Failed to find test at line 23.
