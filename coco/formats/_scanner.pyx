"""The fast way through a file: rows that hold nothing but plain numbers."""

import numpy as np

cdef extern from "Python.h":
    double PyOS_string_to_double(const char* text, char** end, void* overflow) except? -1

cdef enum:
    EXACT_DIGITS = 15  # with no more, one division by a power of ten is correctly rounded

cdef double TENS[EXACT_DIGITS + 1]
for _power in range(EXACT_DIGITS + 1):
    TENS[_power] = float(10 ** int(_power))


def scan_rows(bytes text, int columns):
    """Reads lines from the start until one is neither blank nor that many numbers (0: any number).

    Returns the numbers, the line of each row, and how many lines and bytes were read.
    """
    cdef const char* start = text
    cdef const char* cursor = start
    cdef const char* end = start + len(text)
    all_numbers = np.empty(len(text) // 2 + 2)
    all_lines = np.empty(len(text) // max(2, 2 * columns) + 1, np.intp)
    cdef double[::1] numbers = all_numbers
    cdef Py_ssize_t[::1] row_lines = all_lines
    cdef Py_ssize_t found, count = 0, rows = 0, lines = 0, done = 0
    while cursor < end:
        found = 0
        while cursor != NULL:
            while is_space(cursor[0]):
                cursor += 1
            if cursor[0] == b"\n":
                break
            cursor = read_number(cursor, &numbers[count + found])
            found += 1
        if cursor == NULL or (columns and found and found != columns):
            break
        row_lines[rows] = lines
        cursor, count, rows, lines = cursor + 1, count + found, rows + (found > 0), lines + 1
        done = cursor - start
    return all_numbers[:count].copy(), all_lines[:rows].copy(), lines, done


cdef inline bint is_space(char character) noexcept:
    return character == b" " or character == b"\t"


cdef inline bint is_digit(char character) noexcept:
    return b"0" <= character <= b"9"


cdef inline const char* read_number(const char* start, double* number) except? NULL:
    # Returns where the number ends, or NULL if there is none. The text's closing zero byte stops
    # every loop.
    cdef const char* cursor = start + (start[0] == b"-")
    cdef int digits = 0, decimals = 0
    cdef unsigned long long value = 0  # may wrap, but only where it goes unused
    while is_digit(cursor[0]):
        value, cursor, digits = 10 * value + (cursor[0] - 48), cursor + 1, digits + 1
    cursor += cursor[0] == b"."
    while is_digit(cursor[0]):
        value, cursor, decimals = 10 * value + (cursor[0] - 48), cursor + 1, decimals + 1
    if not digits + decimals:
        return NULL
    if digits + decimals > EXACT_DIGITS or cursor[0] == b"e" or cursor[0] == b"E":
        number[0] = PyOS_string_to_double(start, <char**>&cursor, NULL)
    else:
        number[0] = <long long>value / TENS[decimals] if decimals else <long long>value
        if start[0] == b"-":
            number[0] = -number[0]
    return cursor if is_space(cursor[0]) or cursor[0] == b"\n" else NULL
