//! The spectrometer's scenarios.
use super::Scenario;
pub fn of_whole() -> Vec<Scenario> {
    Vec::new()
}
pub fn of_sensor_side() -> Vec<Scenario> {
    Vec::new()
}
pub fn of_bridge() -> Vec<Scenario> {
    Vec::new()
}
