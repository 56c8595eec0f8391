//! Luxgate's boards, constraints and FPGA tool flows.
