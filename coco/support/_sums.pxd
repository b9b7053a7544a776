# Sums that carry their own rounding error along (Knuth's two-sum), so that it does not grow with
# the number of terms. A long double would do, but on Apple silicon that is a plain double.

cdef struct Sum:
    double rounded, error


cdef inline void add_to(Sum* total, double term) noexcept nogil:
    cdef double rounded = total.rounded + term, taken = rounded - total.rounded
    total.error += (total.rounded - (rounded - taken)) + (term - taken)
    total.rounded = rounded


cdef inline double total_of(const Sum* total) noexcept nogil:
    return total.rounded + total.error
