//! The LIS-770i sensor.
