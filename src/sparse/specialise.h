/* One source for all block sizes: a kernel takes the size first, and is compiled once for each. */
#ifndef XCMG_SPARSE_SPECIALISE_H
#define XCMG_SPARSE_SPECIALISE_H

#define XCMG_KERNEL static inline __attribute__((always_inline))

#define XCMG_FOR_BLOCK(block, kernel, ...)                                                         \
    ((block) == 3   ? kernel(3, __VA_ARGS__)                                                       \
     : (block) == 2 ? kernel(2, __VA_ARGS__)                                                       \
                    : kernel(1, __VA_ARGS__))

#endif
