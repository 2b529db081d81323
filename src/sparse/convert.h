/* Conversions between the two sparse formats. */
#ifndef XCMG_SPARSE_CONVERT_H
#define XCMG_SPARSE_CONVERT_H

#include "sparse/blocks.h"

/* `block` must divide both sizes. */
xcmg_status xcmg_blocks_from_csr(xcmg_pool *pool, const xcmg_csr *csr, int block, int threads,
                                 xcmg_blocks *blocks);

/* Zeros inside blocks are left out. */
xcmg_status xcmg_blocks_to_csr(xcmg_pool *pool, const xcmg_blocks *blocks, xcmg_csr *csr);

#endif
