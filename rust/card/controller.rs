// SPDX-License-Identifier: GPL-2.0

//! The DAI links of AMD's and Intel's controllers, named and numbered as their drivers expect.

use crate::Role;
use fallible::{format, AllocError, String, Vec};
use sdca::class::{Dai, Direction, Format};

/// The PCM device of the controller's own microphones, where SoundWire microphones have number 4.
/// Intel's topologies always use it.
pub const DMIC_DEVICE: u8 = 10;

/// The DMA components of AMD's audio coprocessor. The second is also a CPU DAI.
const ACP_SOUNDWIRE: &str = "amd_ps_sdw_dma.0";
const ACP_PDM: &str = "acp_ps_pdm_dma.0";
/// SOF replaces the platform of every link with its own.
const SOF_PLATFORM: &str = "snd-soc-dummy";
/// Intel keeps pins 0 and 1 of each link for bulk transfers.
const FIRST_INTEL_PIN: usize = 2;

/// A laptop's audio controller.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Controller {
    /// AMD's audio coprocessor, without its DSP.
    Amd {
        /// Whether link 1 has six pins as link 0 does. On ACP 6.3 it has one each way.
        has_all_pins: bool,
        /// Whether microphones are wired to the coprocessor itself.
        has_microphones: bool,
    },
    /// Intel's DSP, under SOF.
    Intel {
        /// Whether there is a codec for HDMI and DisplayPort.
        has_display: bool,
        /// How many microphones are wired to the DSP itself.
        microphones: u32,
        /// The serial port that Bluetooth audio uses.
        bluetooth_port: Option<u32>,
    },
}

/// A DAI link.
#[derive(Debug)]
pub struct Link {
    /// Its name.
    pub name: String,
    /// Its ID. That of a SoundWire link is also its PCM device.
    pub id: u8,
    /// Its direction, unless it has both.
    pub direction: Option<Direction>,
    /// The names of its CPU DAIs.
    pub cpu_dais: Vec<String>,
    /// The name of the component that does its DMA.
    pub platform: &'static str,
    /// What is at the other end.
    pub codecs: Codecs,
}

/// The codecs of a [`Link`].
#[derive(Debug)]
pub enum Codecs {
    /// Streams of the layout. There are none in a link that exists only for the sake of a topology.
    SoundWire {
        /// What they are for.
        role: Role,
        /// The place of each in [`Layout::pcms`](crate::Layout::pcms), and of its CPU DAI in the link.
        streams: Vec<(usize, usize)>,
    },
    /// A DAI of another driver.
    Other {
        /// The name of its component.
        component: &'static str,
        /// Its name.
        dai: String,
    },
    /// Nothing.
    None,
}

impl Codecs {
    fn microphones(component: &'static str) -> Result<Self, AllocError> {
        let dai = String::copy("dmic-hifi")?;
        Ok(Self::Other { component, dai })
    }
}

impl Controller {
    /// Returns what its links carry, in stereo. On Intel, that is what the topologies choose.
    pub fn format(self) -> Format {
        let width = match self {
            Self::Amd { .. } => 16,
            Self::Intel { .. } => 24,
        };
        Format {
            rate: 48_000,
            width,
        }
    }

    pub(crate) fn can_carry(self, dai: &Dai) -> bool {
        dai.formats.contains(&self.format()) && dai.channel_maps.iter().any(|map| map.len() == 2)
    }

    /// Whether it has a DSP. Then a stream can span several SoundWire links, the links of the card are
    /// DPCM back ends, and a topology may need each that the table implies.
    pub fn has_dsp(self) -> bool {
        matches!(self, Self::Intel { .. })
    }

    /// Returns the CPU DAI for a role on a SoundWire link, or `None` if `links` have used them up.
    pub(crate) fn cpu_dai(
        self,
        bus: u8,
        role: Role,
        links: &[Link],
    ) -> Result<Option<String>, AllocError> {
        let pins = match (self, role) {
            (Self::Intel { .. }, _) => FIRST_INTEL_PIN..FIRST_INTEL_PIN + Role::ALL.len(),
            (Self::Amd { has_all_pins, .. }, _) if bus == 1 && !has_all_pins => {
                let pin = usize::from(role.direction() == Direction::Capture);
                pin..pin + 1
            }
            (_, Role::Headphone) => 0..1,
            (_, Role::Speaker) => 1..2,
            (_, Role::JackMicrophone) => 3..4,
            (_, Role::Other) => 4..5,
            (_, Role::Microphone) => 5..6,
        };
        for pin in pins {
            let name = format!("SDW{bus} Pin{pin}")?;
            let mut used = links.iter().flat_map(|link| &link.cpu_dais);
            if used.all(|other| **other != *name) {
                return Ok(Some(name));
            }
        }
        Ok(None)
    }

    /// Describes the link of a role. A topology finds it by its ID and part of its name.
    pub(crate) fn soundwire_link(
        self,
        role: Role,
        bus: u8,
        cpu_dais: Vec<String>,
        streams: Vec<(usize, usize)>,
    ) -> Result<Link, AllocError> {
        let kind = match role {
            Role::Headphone | Role::JackMicrophone => "SimpleJack",
            Role::Speaker | Role::Other => "SmartAmp",
            Role::Microphone => "SmartMic",
        };
        let direction = role.direction();
        Ok(Link {
            name: format!("SDW{bus}-{direction:?}-{kind}")?,
            id: role.stock_device(),
            direction: Some(direction),
            cpu_dais,
            platform: match self.has_dsp() {
                true => SOF_PLATFORM,
                false => ACP_SOUNDWIRE,
            },
            codecs: Codecs::SoundWire { role, streams },
        })
    }

    /// Appends the links that do not use SoundWire to those that do, which are in order.
    pub(crate) fn add_own_links(self, links: &mut Vec<Link>) -> Result<(), AllocError> {
        use Direction::{Capture, Playback};

        let after_last = links.last().map_or(0, |link| link.id + 1);
        let (mut id, platform) = match (self, Role::Microphone.stock_device()) {
            (Self::Intel { .. }, _) => (after_last, SOF_PLATFORM),
            (_, usual) if after_last <= usual => (usual, ACP_PDM),
            _ => (DMIC_DEVICE, ACP_PDM),
        };
        let mut add = |name: &str, cpu_dai: &str, direction, codecs| {
            links.push(Link {
                name: String::copy(name)?,
                id,
                direction,
                cpu_dais: Vec::collect([String::copy(cpu_dai)?])?,
                platform,
                codecs,
            })?;
            id += 1;
            Ok::<_, AllocError>(())
        };
        match self {
            Self::Amd {
                has_microphones, ..
            } => {
                if has_microphones {
                    let codec = Codecs::microphones("dmic-codec.0")?;
                    add("acp-dmic-codec", ACP_PDM, Some(Capture), codec)?;
                }
            }
            Self::Intel {
                has_display,
                microphones,
                bluetooth_port,
            } => {
                if microphones > 0 {
                    for (name, pin) in [("dmic01", "DMIC01 Pin"), ("dmic16k", "DMIC16k Pin")] {
                        add(name, pin, Some(Capture), Codecs::microphones("dmic-codec")?)?;
                    }
                }
                // Topologies name these three even where there is no display codec.
                for number in 1..=3 {
                    let codec = match has_display {
                        true => Codecs::Other {
                            component: "ehdaudio0D2",
                            dai: format!("intel-hdmi-hifi{number}")?,
                        },
                        false => Codecs::None,
                    };
                    let name = format!("iDisp{number}")?;
                    add(&name, &format!("{name} Pin")?, Some(Playback), codec)?;
                }
                if let Some(port) = bluetooth_port {
                    let pin = format!("SSP{port} Pin")?;
                    add(&format!("SSP{port}-BT")?, &pin, None, Codecs::None)?;
                }
                let pin = "Loopback Virtual Pin";
                add("Loopback_Virtual", pin, Some(Capture), Codecs::None)?;
            }
        }
        Ok(())
    }
}
