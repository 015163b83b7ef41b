// SPDX-License-Identifier: GPL-2.0

//! Printing measurements, and checking them against bounds.

use crate::{audio::Audio, input::Input, Result, Verdict};

#[derive(clap::Args)]
pub(crate) struct Measured {
    #[command(flatten)]
    pub(crate) input: Input,
    /// Measure each burst of sound between silences, on a line of its own
    #[arg(long)]
    bursts: bool,
    /// Check for this figure, or a list that the channels take in turn
    #[arg(long, value_delimiter = ',', allow_hyphen_values = true)]
    expect: Vec<f64>,
    /// The tolerance of --expect
    #[arg(long, default_value_t = 0.1, requires = "expect")]
    within: f64,
    /// Check that no figure is lower
    #[arg(long, allow_hyphen_values = true)]
    min: Option<f64>,
    /// Check that no figure is higher
    #[arg(long, allow_hyphen_values = true)]
    max: Option<f64>,
}

impl Measured {
    /// Applies `measure` to the recording, or to each of its bursts.
    pub(crate) fn run(&self, measure: impl Fn(Audio) -> Result<Vec<f64>>) -> Result<Verdict> {
        let audio = self.input.read_some()?;
        let parts = if self.bursts {
            audio.bursts()
        } else {
            vec![audio]
        };
        if parts.is_empty() {
            return Err(format!("{} has no bursts", self.input.file.display()).into());
        }
        let mut verdict = Ok(());
        for part in parts {
            verdict = verdict.and(self.report(measure(part)?));
        }
        Ok(verdict)
    }

    /// Prints and checks the figures. One that is not a number fails every check.
    fn report(&self, figures: Vec<f64>) -> Verdict {
        let texts: Vec<String> = figures
            .iter()
            .map(|figure| format!("{figure:.3}"))
            .collect();
        println!("{}", texts.join(" "));

        let mut expected = self.expect.iter().cycle();
        for figure in figures {
            let check = |holds: bool, wanted: String| {
                let file = self.input.file.display();
                holds
                    .then_some(())
                    .ok_or(format!("{file}: {figure:.3} is not {wanted}"))
            };
            if let Some(&want) = expected.next() {
                let near = figure == want || (figure - want).abs() <= self.within;
                check(near, format!("within {} of {want}", self.within))?;
            }
            if let Some(min) = self.min {
                check(figure >= min, format!("at least {min}"))?;
            }
            if let Some(max) = self.max {
                check(figure <= max, format!("at most {max}"))?;
            }
        }
        Ok(())
    }
}
