# What _compiler.h offers to the kernels.

from libc.stdint cimport uint64_t


cdef extern from "coco/support/_compiler.h" nogil:
    # A double that one thread writes while others read it.
    double read_shared(const double* place) noexcept
    void write_shared(double* place, double value) noexcept
    # The word must not be 0.
    int trailing_zeros(uint64_t word) noexcept
    int leading_zeros(uint64_t word) noexcept
    # Returns how many of eight keys are under this one, or at least 8 if one of them equals it.
    int tally_keys(const int* keys, int key) noexcept
    # Returns the worth of the items that pay at this price: profit less the price of the weight.
    # A block is four weights and then four profits.
    float best_pick(const float* block, int blocks, float price, float* weight) noexcept
    # Both return a bit for each of eight neighbours that is nearer than `room`, and is not a or b.
    int plain_slots(const float* distance, const int* city, float room, int a, int b) noexcept
    int open_slots(const float* distance, const int* city, float room, int a, int b) noexcept
