# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# hda: pci
# kernel: debian
# inputs: ../shared/codecs
#
# HDMI and DisplayPort under snd-hda-intel, with Linux's HDMI driver on the same codecs as a judge.

# shellcheck source=tools/guest/hda.sh
. "$TOP/tools/guest/hda.sh"
# shellcheck source=tools/guest/desktop.sh
. "$TOP/tools/guest/desktop.sh"

JACK='HDMI/DP,pcm=3 Jack'

setup() {
	[ -e /tmp/2.wav ] || for channels in 1 2 6 8; do sdca-measure noise /tmp/$channels.wav -c $channels --seconds 0.1; done
}

sink_is() { grep -qs "monitor_name.*$1" /proc/asound/card0/eld#*; }

# plug monitor|receiver [displayport]
plug() { hardware hdmi 0 plug "$@" && wait_until sink_is "${1^}"; }

expect_stereo() {
	hardware record start
	play_whole hdmi:0 /tmp/2.wav
	expect_eq "$(state heard)/$(state hdmi0.verdict)" 'hdmi0 FL,hdmi0 FR/ok'
}

# Each speaker must sound in the order in which speaker-test names them.
expect_speaker_test() {
	local named
	hardware record start
	named=$(speaker-test -D hdmi:0 -c 8 -l 1 -t wav -w /tmp/1.wav -b 2000000 -p 100000 |
		sed -n 's/^ *[0-7] - //p' | tr -d 'a-z ' | sed 's/^/hdmi0 /' | paste -sd,)
	expect_eq "$(tr , '\n' <<<"$named" | sort -u | wc -l)" 8 "$named"
	expect_eq "$(state heard)" "$named"
}

# Prints what the sink is sent for each number of channels, over HDMI and then DisplayPort.
packets() {
	local channels connection
	for connection in '' displayport; do
		hardware hdmi 0 plug receiver $connection
		wait_until grep -qs "connection_type.*$([ -n "$connection" ] && echo Port || echo HDMI)" /proc/asound/card0/eld#*
		for channels in 2 6 8; do
			play_whole hdmi:0 /tmp/$channels.wav
			echo "$(state hdmi0.infoframe) / $(state hdmi0.slots) / $(state hdmi0.verdict)"
		done
	done
}

# Rules: HDMI-3, ALSA-1, ALSA-2
test_it_runs_with_no_sink_and_spdif_has_its_own_controls() {
	expect_eq "$(driver_of 1)" sdca_hda
	play_whole hdmi:0 /tmp/8.wav
	expect_eq "$(amixer -c0 controls | sed -n "s/.*IEC958 Playback Switch'//p" | sort | xargs)" ',index=1 ,index=16'
	hardware record start
	play_whole iec958:0 /tmp/2.wav
	heard S/PDIF
	sdca-measure find /tmp/2.wav /tmp/heard.wav
}

test_the_manuals_example_saves_the_centre() {
	run_example hda 'sdcactl virt hdmi plug'
	sdca-measure audible "$OUT/centre.wav"
	hardware hdmi 0 unplug
	wait_until control_is "$JACK" off
}

# Rules: ALSA-3, ELD-5
test_the_sink_shows_in_the_jack_the_control_and_the_limits() {
	sdcactl virt hdmi plug monitor
	wait_until control_is "$JACK" on
	amixer -c0 cget iface=PCM,name=ELD,device=3 | grep -q 'values=95'
	aplay -D hw:0,3 --dump-hw-params -t raw -f S8 /dev/null 2>/tmp/limits || true
	expect_eq "$(grep -E '^(FORMAT|CHANNELS|RATE):' /tmp/limits | xargs)" 'FORMAT: S16_LE CHANNELS: 2 RATE: [32000 48000]'
	expect_stereo
	sdcactl virt hdmi unplug
	wait_until control_is "$JACK" off
	amixer -c0 cget iface=PCM,name=ELD,device=3 | grep -q 'values=0'
}

# Rules: MAP-3, MAP-4
test_speaker_test_reaches_each_named_speaker_and_a_map_can_be_chosen() {
	plug receiver
	expect_speaker_test
	play_whole hdmi:0 --chmap=FL,FR,FC,LFE,RL,RR /tmp/6.wav
	expect_eq "$(state hdmi0.slots)" '00 11 32 23 44 55 f6 f7'
}

test_ac3_is_passed_through() {
	plug receiver
	hardware record start
	play_whole hdmi:0,AES0=0x06 -t raw -f dat "$OUT/ac3.spdif"
	sdcactl virt record save "$OUT/ac3.wav" --terminal bitstream
}

judge_ffmpeg_finds_the_same_ac3() {
	ffmpeg -v error -y -i ac3.wav -f s16le - | ffmpeg -v error -y -f spdif -i - -c copy -f ac3 heard.ac3
	[ -s sent.ac3 ] && cmp sent.ac3 heard.ac3
}

# Runs on the host, before the boot.
prepare() {
	ffmpeg -v error -f lavfi -i sine=d=0.5:r=48000 -ac 6 -c ac3 sent.ac3
	ffmpeg -v error -i sent.ac3 -c copy -f spdif ac3.spdif
}

# Rules: HDMI-6
test_a_stream_outlives_unplugging_and_a_new_eld() {
	local player before
	plug receiver
	before=$(busybox dmesg | wc -l)
	play_whole hdmi:0 -t raw -f dat /dev/urandom &
	player=$!
	wait_until pcm_is 3p RUNNING
	hardware hdmi 0 unplug
	wait_until control_is "$JACK" off
	plug monitor
	plug receiver displayport
	wait_until status_is hdmi0.infoframe '84 1b 44 01 00 00 00 00 00 00 00 00 00 00'
	wait_until status_is hdmi0.verdict ok
	pcm_is 3p RUNNING
	kill $player "$(pgrep -x aplay)"
	wait $player || true
	wait_until pcm_is_closed
	expect_eq "$(busybox dmesg | tail -n +$((before + 1)) | grep -v 'IRQ timing workaround' || true)" ''
}

pcm_is_closed() { [ "$(</proc/asound/card0/pcm3p/sub0/status)" = closed ]; }

test_a_sink_that_comes_during_sleep_is_seen() {
	hardware hdmi 0 unplug
	echo 1 >/sys/module/snd_hda_intel/parameters/power_save
	wait_until status_is codec1.power D3
	plug monitor
	sdcactl virt suspend
	expect_stereo
	echo 0 >/sys/module/snd_hda_intel/parameters/power_save
}

# Rules: DIP-3, DIP-4, JDG-4, HDMI-9
test_linux_sends_the_same_packets() {
	local dump dumps=("$OUT"/codecs/{nvidia,intel-haswell}*.txt)
	[ -e "${dumps[0]}" ] || dumps=("$TOP/tools/boards/codecs.txt")
	for dump in "${dumps[@]}"; do
		reload_hda rust "$dump"
		if [ -e "${dump%.txt}.eld" ]; then
			sdcactl virt hdmi plug "${dump%.txt}.eld"
			wait_until control_is "$JACK" on
			expect_stereo
		fi
		packets | tee /tmp/ours
		expect_speaker_test
		reload_hda c "$dump"
		packets | diff /tmp/ours -
		expect_eq "$(grep -c 'ok$' /tmp/ours)" 6
	done
}

has_hdmi_node() { pw-cli ls Node | grep -q 'node.name.*hdmi'; }
has_no_hdmi_node() { ! has_hdmi_node; }

test_pipewire_shows_the_output_only_while_a_sink_is_there() {
	sed -n '/^Codec:.*HDMI/,$p' "$TOP/tools/boards/codecs.txt" >/tmp/display.txt
	reload_hda rust /tmp/display.txt
	plug monitor
	start_pipewire
	wait_until has_hdmi_node
	hardware hdmi 0 unplug
	wait_until has_no_hdmi_node
	plug receiver
	wait_until has_hdmi_node
}
