# Hoare's quickselect, on rows of `width` doubles.


cdef inline void select(double* rows, int width, int column, int low, int high,
                        int rank) noexcept nogil:
    # Afterwards, of the rows low .. high, none before `rank` is larger in that column.
    cdef int i, j, k
    cdef double pivot
    while low < high:
        pivot, i, j = rows[rank * width + column], low, high
        while i <= j:
            while rows[i * width + column] < pivot:
                i += 1
            while rows[j * width + column] > pivot:
                j -= 1
            if i <= j:
                for k in range(width):
                    rows[i * width + k], rows[j * width + k] = (
                        rows[j * width + k], rows[i * width + k])
                i, j = i + 1, j - 1
        if j < rank:
            low = i
        if rank < i:
            high = j
