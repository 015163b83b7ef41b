// SPDX-License-Identifier: GPL-2.0

//! The text of a profile, in alsa-lib's configuration syntax.

use super::devices::Device;
use model::card::SPDIF_DEVICE;
use sdca::class::Direction;
use std::fmt;

/// The file that alsa-lib finds by the card's driver name.
pub(super) const CARD: &str = r#"# Written by sdcactl ucm.

Syntax 4

SectionUseCase."HiFi" {
	File "HiFi.conf"
	Comment "Play and record"
}
"#;

/// The one verb, with its devices.
pub(super) struct Verb<'a>(pub(super) &'a [Device]);

impl fmt::Display for Verb<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(
            f,
            "# Written by sdcactl ucm.\n\nSectionVerb.Value.TQ \"HiFi\""
        )?;
        self.0.iter().try_for_each(|device| write!(f, "{device}"))?;
        // Keep-alive is on only while the output is in use (DIG-6).
        write!(
            f,
            r#"
If.SPDIF {{
	Condition {{
		Type ControlExists
		Control "name='IEC958 Playback Switch'"
	}}
	True.SectionDevice."SPDIF" {{
		Comment "S/PDIF"
		EnableSequence [
			cset "name='IEC958 Playback Switch' on"
			cset "name='IEC958 Keep Alive Switch' on"
		]
		DisableSequence [
			cset "name='IEC958 Keep Alive Switch' off"
		]
		Value {{
			PlaybackPCM "hw:${{CardId}},{SPDIF_DEVICE}"
			PlaybackPriority 100
			JackControl "SPDIF Jack"
		}}
	}}
}}
"#
        )
    }
}

impl fmt::Display for Device {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { name, pcm, .. } = self;
        let side = match self.direction {
            Direction::Playback => "Playback",
            Direction::Capture => "Capture",
        };
        // A table may list a part that is not fitted, which must not cost the others their profile.
        writeln!(f, "\nIf.{name} {{\n\tCondition {{")?;
        match self.switches.first() {
            Some(switch) => writeln!(f, "\t\tType ControlExists\n\t\tControl \"name='{switch}'\"")?,
            None => writeln!(f, "\t\tType AlwaysTrue")?,
        }
        writeln!(f, "\t}}\n\tTrue.SectionDevice.\"{name}\" {{")?;
        writeln!(f, "\t\tComment \"{}\"\n\t\tEnableSequence [", self.comment)?;
        for switch in &self.switches {
            writeln!(f, "\t\t\tcset \"name='{switch}' on\"")?;
        }
        writeln!(f, "\t\t]\n\t\tValue {{")?;
        writeln!(f, "\t\t\t{side}PCM \"hw:${{CardId}},{pcm}\"")?;
        writeln!(f, "\t\t\t{side}Priority {}", self.priority)?;
        writeln!(f, "\t\t\t{side}Rate {}", self.rate)?;
        writeln!(f, "\t\t\t{side}Channels {}", self.channels)?;
        if let Some(element) = &self.element {
            writeln!(f, "\t\t\t{side}MixerElem \"{element}\"")?;
        }
        if let Some(jack) = &self.jack {
            writeln!(f, "\t\t\tJackControl \"{jack}\"")?;
        }
        writeln!(f, "\t\t}}\n\t}}\n}}")
    }
}
