// SPDX-License-Identifier: GPL-2.0

#include <linux/async.h>
#include <linux/kmod.h>
#include <linux/soundwire/sdw.h>
#include <linux/soundwire/sdw_registers.h>

const u8 SDCA_CONST_SDW_BUS_ERRORS = SDW_SCP_INT1_BUS_CLASH | SDW_SCP_INT1_PARITY;

int sdca_helper_request_alias(const char *alias)
{
	return current_is_async() ? request_module_nowait("%s", alias) : request_module("%s", alias);
}
