"""The programs of this folder, loop for loop in Python. Runs the one that is named."""

import sys


def count_primes(n: int) -> int:
    is_composite = [False] * (n + 1)
    count = 0
    for i in range(2, n + 1):
        if not is_composite[i]:
            count += 1
            for j in range(i * i, n + 1, i):
                is_composite[j] = True
    return count


def fib(n: int) -> int:
    if n < 2:
        return n
    return fib(n - 1) + fib(n - 2)


def trace_of_square(n: int) -> int:
    a = [[(i * j + i) % 1000 for j in range(1, n + 1)] for i in range(1, n + 1)]
    square = [[0] * n for _ in range(n)]
    for i in range(n):
        for j in range(n):
            total = 0
            for k in range(n):
                total += a[i][k] * a[k][j]
            square[i][j] = total
    return sum(square[i][i] for i in range(n))


def sort(a: list[int], low: int, high: int) -> None:
    if low < high:
        pivot = a[high]
        split = low
        for i in range(low, high + 1):
            if a[i] <= pivot:
                a[i], a[split] = a[split], a[i]
                split += 1
        sort(a, low, split - 2)
        sort(a, split, high)


def median(n: int) -> int:
    a = [0] * (n + 1)
    seed = 1
    for i in range(1, n + 1):
        seed = seed * 75 % 1000003
        a[i] = seed
    sort(a, 1, n)
    return a[n // 2]


def longest_sequence(limit: int) -> int:
    longest = 0
    for start in range(1, limit + 1):
        n = start
        length = 1
        while n != 1:
            n = n // 2 if n % 2 == 0 else 3 * n + 1
            length += 1
        longest = max(longest, length)
    return longest


WORKLOADS = {
    "sieve": (count_primes, 2_000_000),
    "fib": (fib, 30),
    "matrices": (trace_of_square, 180),
    "quicksort": (median, 200_000),
    "collatz": (longest_sequence, 30_000),
}

if __name__ == "__main__":
    function, size = WORKLOADS[sys.argv[1]]
    print(function(size))
