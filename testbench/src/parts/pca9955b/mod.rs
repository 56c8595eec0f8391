//! The PCA9955B LED driver.
