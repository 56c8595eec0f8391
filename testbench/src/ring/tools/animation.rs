use luxgate_hdl::ring::Config;
use luxgate_sim::Setup;
use rand::RngCore;

/// Red, green, blue and white.
pub type Colour = [u8; 4];

#[derive(Clone, Copy)]
pub enum Animation {
    Single(Colour),
    /// With this seed.
    Random(u64),
    Roulette(Colour),
    /// With this level in each lit channel.
    Rainbow(u8),
    Crescendo(Colour),
}

impl Animation {
    /// The bytes of all LEDs at `step`.
    pub fn frame(self, config: &Config, step: u64) -> Vec<u8> {
        let (leds, per_led) = (u64::from(config.leds), config.bytes_per_led() as usize);
        let only_if = |is_lit, colour| if is_lit { colour } else { [0; 4] };
        let colour = |led: u64| match self {
            Self::Single(colour) => colour,
            Self::Random(seed) => {
                let mut rng = Setup::default().with_seed(seed).rng();
                rng.set_word_pos((step * leds + led).into());
                rng.next_u32().to_le_bytes()
            }
            Self::Roulette(colour) => only_if(led == step % leds, colour),
            Self::Rainbow(level) => {
                let bands =
                    [[1, 0, 0, 0], [1, 1, 0, 0], [0, 1, 0, 0], [0, 1, 1, 0], [0, 0, 1, 0], [1, 0, 1, 0]];
                bands[((led + step) % leds * 6 / leds) as usize].map(|is_lit| is_lit * level)
            }
            // Each lap ends where it began. The arc grows by one in each, and then shrinks again.
            Self::Crescendo(colour) => {
                let longest = leds.saturating_sub(2).max(1);
                let (start, lap) = (step % (leds + 1), step / (leds + 1) % (2 * longest));
                only_if((led + leds - start) % leds < (lap + 1).min(2 * longest - lap), colour)
            }
        };
        (0..leds).flat_map(|led| colour(led).into_iter().take(per_led)).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn lit(animation: Animation, step: u64) -> Vec<usize> {
        let frame = animation.frame(&Config::default(), step);
        (0..24).filter(|led| frame[3 * led..][..3] != [0; 3]).collect()
    }

    #[test]
    fn the_roulette_goes_round() {
        assert_eq!([0, 23, 25].map(|step| lit(Animation::Roulette([1; 4]), step)), [[0], [23], [1]]);
    }

    #[test]
    fn the_rainbow_has_six_bands_that_move_down() {
        let bands = [[9, 0, 0], [9, 9, 0], [0, 9, 0], [0, 9, 9], [0, 0, 9], [9, 0, 9]];
        let mut expected: Vec<u8> = bands.iter().flat_map(|band| band.repeat(4)).collect();
        expected.rotate_left(3 * 5);
        assert_eq!(Animation::Rainbow(9).frame(&Config::default(), 5), expected);
    }

    #[test]
    fn the_crescendo_grows_and_shrinks_over_laps_of_25_steps() {
        let crescendo = Animation::Crescendo([1; 4]);
        assert_eq!([24, 25, 48].map(|step| lit(crescendo, step)), [vec![0], vec![0, 1], vec![0, 23]]);
        let lengths = (0..45).map(|lap| lit(crescendo, 25 * lap).len());
        assert!(lengths.eq((1..=22).chain((1..=22).rev()).chain([1])));
    }
}
