"""The 0/1 knapsack problem, with its reader, its repair and a mutation that knows its items."""
