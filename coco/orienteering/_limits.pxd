# A soft limit on time or load: each further unit has a price, which rises with the amount.

cdef struct Limit:
    double most
    double price        # of a unit, at the limit
    double stiffness    # by how much it rises with each unit more


cdef inline double price_at(const Limit* limit, double amount) noexcept nogil:
    return max(0.0, limit.price + limit.stiffness * (amount - limit.most))


cdef inline double penalty(const Limit* limit, double old, double new) noexcept nogil:
    # Returns what it costs to go from the old amount to the new: the integral of the price.
    cdef double one = price_at(limit, old), other = price_at(limit, new)
    if one > 0 and other > 0:
        return 0.5 * (one + other) * (new - old)
    return 0.5 * (other * other - one * one) / limit.stiffness if one + other > 0 else 0
