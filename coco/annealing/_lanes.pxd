# A few steps on four numbers at once. The compiler's vector types suit every processor.

cdef extern from *:
    """
    typedef int ints4 __attribute__((vector_size(16), aligned(4), may_alias));
    typedef float floats4 __attribute__((vector_size(16), aligned(4), may_alias));

    static inline int tally_keys(const int *keys, int key) {
        ints4 low = ((const ints4 *)keys)[0], high = ((const ints4 *)keys)[1];
        ints4 sums = -((low < key) + (high < key) + (((low == key) | (high == key)) << 3));
        sums += (ints4){sums[2], sums[3], sums[0], sums[1]};
        return sums[0] + sums[1];
    }
    /* Blocks are four weights and then four profits. */
    static inline float best_pick(const float *block, int blocks, float price, float *weight) {
        floats4 worths = {0}, weights = {0};
        for (const floats4 *at = (const floats4 *)block; blocks--; at += 2) {
            floats4 worth = at[1] - price * at[0];
            ints4 pays = worth > 0;
            worths += (floats4)((ints4)worth & pays);
            weights += (floats4)((ints4)at[0] & pays);
        }
        *weight = (weights[0] + weights[2]) + (weights[1] + weights[3]);
        return (worths[0] + worths[2]) + (worths[1] + worths[3]);
    }
    """
    # Returns how many of eight keys are under this one, or at least 8 if one of them equals it.
    int tally_keys(const int* keys, int key) noexcept nogil
    # Returns the worth of the items that pay at this price: profit less the price of the weight.
    float best_pick(const float* block, int blocks, float price, float* weight) noexcept nogil
