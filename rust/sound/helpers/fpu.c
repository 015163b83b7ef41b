// SPDX-License-Identifier: GPL-2.0

#include <asm/cpufeature.h>
#include <asm/fpu/api.h>

const u64 SDCA_CONST_XFEATURE_MASK_SSE = XFEATURE_MASK_SSE;
const u64 SDCA_CONST_XFEATURE_MASK_YMM = XFEATURE_MASK_YMM;
const u64 SDCA_CONST_XFEATURE_MASK_AVX512 = XFEATURE_MASK_AVX512;

bool sdca_helper_boot_cpu_has(unsigned int feature)
{
	return boot_cpu_has(feature);
}

void sdca_helper_kernel_fpu_begin(void)
{
	kernel_fpu_begin();
}
