// SPDX-License-Identifier: GPL-2.0

//! The text of a profile, in alsa-lib's configuration syntax.

use super::devices::Device;
use card::{Role, DMIC_DEVICE, SPDIF_DEVICE};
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

/// The one verb, with the devices of a table and the text of any others.
pub(super) struct Verb<'a>(pub(super) &'a [Device], pub(super) &'a str);

impl fmt::Display for Verb<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(
            f,
            "# Written by sdcactl ucm.\n\nSectionVerb.Value.TQ \"HiFi\""
        )?;
        for (number, device) in self.0.iter().enumerate() {
            write!(f, "\nIf.device{number} {device}")?;
        }
        f.write_str(self.1)
    }
}

/// Returns the devices that a laptop's controller may have beside SoundWire.
pub(super) fn controller_devices() -> String {
    let mut text = String::new();
    for pcm in [Role::Microphone.stock_device(), DMIC_DEVICE] {
        // With the second number, SoundWire microphones may have the plain name.
        let name = if pcm == DMIC_DEVICE { "Mic2" } else { "Mic" };
        text += &format!(
            r#"
If.dmic{pcm} {{
	Condition {{
		Type String
		Haystack "${{CardComponents}}"
		Needle "dmic:{pcm}"
	}}
	True.SectionDevice."{name}" {{
		Comment "Digital Microphones"
		Value {{
			CapturePCM "hw:${{CardId}},{pcm}"
			CapturePriority 190
		}}
	}}
}}
"#
        );
    }
    // SOF's topologies for SoundWire have their displays at these devices.
    for (number, pcm) in [(1, 5), (2, 6), (3, 7)] {
        text += &format!(
            r#"
If.hdmi{number} {{
	Condition {{
		Type ControlExists
		Control "iface=CARD,name='HDMI/DP,pcm={pcm} Jack'"
	}}
	True.SectionDevice."HDMI{number}" {{
		Comment "HDMI / DisplayPort {number}"
		EnableSequence [
			cset "name='IEC958 Playback Switch',index={index} on"
		]
		Value {{
			PlaybackPCM "hw:${{CardId}},{pcm}"
			PlaybackPriority {priority}
			JackControl "HDMI/DP,pcm={pcm} Jack"
		}}
	}}
}}
"#,
            index = number - 1,
            priority = 100 - number,
        );
    }
    text
}

/// Returns the S/PDIF output of the virtual card.
pub(super) fn spdif() -> String {
    // Keep-alive is on only while the output is in use (DIG-6).
    format!(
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

impl fmt::Display for Device {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { name, pcm, .. } = self;
        let side = match self.direction {
            Direction::Playback => "Playback",
            Direction::Capture => "Capture",
        };
        // A table may list a part that is not fitted, which must not cost the others their profile.
        writeln!(f, "{{\n\tCondition {{")?;
        match (&self.word, self.switches.first()) {
            (Some(word), _) => {
                writeln!(f, "\t\tType String\n\t\tHaystack \"${{CardComponents}}\"")?;
                writeln!(f, "\t\tNeedle \"{word}\"")?;
            }
            (None, Some(switch)) => {
                writeln!(f, "\t\tType ControlExists\n\t\tControl \"name='{switch}'\"")?
            }
            (None, None) => writeln!(f, "\t\tType AlwaysTrue")?,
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
