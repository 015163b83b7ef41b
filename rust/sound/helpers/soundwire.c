// SPDX-License-Identifier: GPL-2.0

#include <linux/async.h>
#include <linux/kmod.h>
#include <linux/soundwire/sdw.h>
#include <linux/soundwire/sdw_registers.h>

const u8 SDCA_CONST_SDW_BUS_ERRORS = SDW_SCP_INT1_BUS_CLASH | SDW_SCP_INT1_PARITY;
const u32 SDCA_CONST_SDW_INITIAL_PARITY_QUIRK = SDW_SLAVE_QUIRKS_INVALID_INITIAL_PARITY;

u32 sdca_helper_sdw_prepare_ctrl(u32 port)
{
	return SDW_DPN_PREPARECTRL(port);
}

int sdca_helper_request_alias(const char *alias)
{
	return current_is_async() ? request_module_nowait("%s", alias) : request_module("%s", alias);
}
