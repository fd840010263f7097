"""Equations (1) to (85), as printed. Nothing here may be corrected."""

SIGMA = "(lam/(lam + xi))"
"""The paper spells this ratio out every time."""

_WAKE = "theta*mu/(lam + theta)"
_FORCING = (
    f"-(1 + theta/(lam + xi))*(xi*mu/(lam + theta))*{SIGMA}**(n - N + 1)*pi[1, 0]"
)
_HOMOGENEOUS = f"{_WAKE}*x[n + 1] - (lam + {_WAKE})*x[n] + lam*x[n - 1]"
_CHARACTERISTIC = f"{_WAKE}*z**2 - (lam + {_WAKE})*z + lam"
_GENERAL = f"B1 + B2*F**n + D1*{SIGMA}**n"
_BEYOND = f"(1 - F)*B1 + D1*({SIGMA} - F)*{SIGMA}**(n1 - 1)"

_AFTER_N0 = (
    f"B1 + B2*F**(n0 + 1) + D1*((lam - F*xi)/(lam + xi))*{SIGMA}**(n0 - 1)"
    f" - (1 + xi/theta)*{SIGMA}**(n0 - N + 1)*pi[1, 0]"
)
_TWO_AFTER_N0 = (
    "B1 + B2*F**(n0 + 2)"
    f" + D1*((lam - F*xi - F**2*xi)/(lam + xi))*{SIGMA}**(n0 - 1)"
    f" - (lam + theta + xi + F*theta + F*xi)/theta*{SIGMA}**(n0 - N + 1)*pi[1, 0]"
)
_AFTER_N1 = (
    f"B1 + B2*F**(n1 + 1) + D1*((lam - F*xi)/(lam + xi))*{SIGMA}**(n1 - 1)"
    f" - (xi/(lam + xi) + xi/theta)*{SIGMA}**(n1 - N + 1)*pi[1, 0]"
)
_LAST = f"pi[1, n0] - (1 + xi/theta)*{SIGMA}**(n0 - N + 1)*pi[1, 0]"
_STATES_2 = "states(0, 0, n0 + 1) | states(1, 0, n0 + 1) | states(2, 1, n0 + 1)"
_WELFARE_2 = (
    "lam*R*(1 - pi[0, n0 + 1] - Sum(pi[1, n], n1 + 1, n0 + 1))"
    " - C*(Sum(n*pi[0, n], 0, n0 + 1) + Sum(n*pi[1, n], 0, n1 + 1)"
    " + Sum(n*pi[2, n], 1, n0 + 1))"
)

# A list has one entry for each line. A number means "printed just as that one is".
PRINTED: dict[int, str | list[str] | int] = {
    1: "R > C/mu",
    # Theorem 3.1
    2: "T(0, n) = 1/xi + n*((lam + theta + mu)/(mu*theta)) if n >= N",
    3: "T(1, n) = n*((lam + theta + mu)/(mu*theta)) + 1/mu if n >= 0",
    4: "T(2, n) = n*((lam + theta + mu)/(mu*theta)) if n >= 1",
    5: "T(1, 0) = 1/mu",
    6: "T(1, n) = 1/(lam*m(n) + mu) + lam*m(n)/(lam*m(n) + mu)*T(1, n)"
    " + mu/(lam*m(n) + mu)*T(2, n) if n >= 1",
    7: "T(2, n) = 1/(lam + theta) + lam/(lam + theta)*T(1, n)"
    " + theta/(lam + theta)*T(1, n - 1) if n >= 1",
    8: "T(0, n) = 1/xi + T(2, n)",
    9: "T(1, n) = (lam + theta + mu)/(mu*theta) + T(1, n - 1) if n >= 1",
    10: "EW(0, n) = T(0, n) = 1/xi + n*((lam + theta + mu)/(mu*theta)) if n >= N",
    11: "ne0 = floor(mu*theta/(lam + theta + mu)*(R/C - 1/xi))",
    12: "EW(1, n) = T(1, n) = 1/mu + n*((lam + theta + mu)/(mu*theta)) if n >= 0",
    13: "ne1 = floor(mu*theta/(lam + theta + mu)*(R/C - 1/mu))",
    # Case 1 and Theorem 3.2
    14: "Omega1 = states(0, 0, n0 + 1) | states(1, 0, n1 + 1) | states(2, 1, n1 + 1)",
    15: [
        "pi[0, n] = mu/lam*pi[1, 0] if 0 <= n <= N - 1",
        f"pi[0, n] = mu/lam*{SIGMA}**(n - N + 1)*pi[1, 0] if N <= n <= n0",
        f"pi[0, n] = mu/xi*{SIGMA}**(n0 - N + 1)*pi[1, 0] if n == n0 + 1",
    ],
    16: [
        "pi[1, n] = A1 + A2*F**n if 0 <= n <= N - 1",
        f"pi[1, n] = {_GENERAL} if N <= n <= n0",
        f"pi[1, n] = {_AFTER_N0} if n == n0 + 1",
        f"pi[1, n] = {_TWO_AFTER_N0} if n == n0 + 2",
        "pi[1, n] = E2*F**n if n0 + 3 <= n <= n1 + 1",
    ],
    17: [
        "pi[2, n] = mu/(lam + theta)*pi[1, n] if 1 <= n <= N - 1",
        "pi[2, n] = mu/(lam + theta)*pi[1, n] + lam/(lam + xi)*pi[0, n]"
        " if N <= n <= n0 + 1",
        "pi[2, n] = mu/(lam + theta)*pi[1, n] if n0 + 2 <= n <= n1 + 1",
    ],
    18: [
        "A1 = mu*F/(lam*(1 - F))*pi[1, 0]",
        "A2 = (1 + mu*F/(lam*(F - 1)))*pi[1, 0]",
    ],
    19: [
        f"B1 = A1 - D1*{SIGMA}**(N - 1)*((lam*(1 - F) - F*xi)/((1 - F)*(lam + xi)))",
        "B2 = A2 - D1*(lam/(F*(lam + xi)))**(N - 1)*(xi/((1 - F)*(lam + xi)))",
    ],
    20: "F = lam*(lam + theta)/(theta*mu)",
    21: "D1 = xi*mu*(lam + xi + theta)*(lam + xi)**(N - 1)*pi[1, 0]/(lam**(N - 1)"
    "*((lam*(lam + theta) + theta*mu) - lam*theta*mu - (lam + theta)*(lam + xi)**2))",
    22: "E2 = pi[1, n0 + 2]/F**(n0 + 2)",
    23: "lam*pi[0, 0] = mu*pi[1, 0]",
    24: "lam*pi[0, n] = lam*pi[0, n - 1] if 1 <= n <= N - 1",
    25: "(lam + xi)*pi[0, n] = lam*pi[0, n - 1] if N <= n <= n0",
    26: "xi*pi[0, n0 + 1] = lam*pi[0, n0]",
    27: "(lam + mu)*pi[1, 0] = theta*pi[2, 1]",
    28: "(lam + mu)*pi[1, n] = lam*pi[1, n - 1] + lam*pi[2, n] + theta*pi[2, n + 1]"
    " if 1 <= n <= n1",
    29: "mu*pi[1, n1 + 1] = lam*pi[1, n1] + lam*pi[2, n1 + 1]",
    30: [
        "(lam + theta)*pi[2, n] = mu*pi[1, n] if 1 <= n <= N - 1",
        "(lam + theta)*pi[2, n] = mu*pi[1, n] if n0 + 2 <= n <= n1 + 1",
    ],
    31: "(lam + theta)*pi[2, n] = mu*pi[1, n] + xi*pi[0, n] if N <= n <= n0 + 1",
    32: "pi[0, n] = mu/lam*pi[1, 0] if 0 <= n <= N - 1",
    33: f"pi[0, n] = {SIGMA}*pi[0, n - 1] = {SIGMA}**(n - N + 1)*pi[0, N - 1]"
    f" = {SIGMA}**(n - N + 1)*(mu/lam)*pi[1, 0]"
    f" = mu/lam*{SIGMA}**(n - N + 1)*pi[1, 0] if N <= n <= n0",
    34: f"pi[0, n0 + 1] = lam/xi*{SIGMA}**(n0 - N + 1)*(mu/lam)*pi[1, 0]"
    f" = mu/xi*{SIGMA}**(n0 - N + 1)*pi[1, 0]",
    35: "(lam + mu)*pi[1, n] = lam*pi[1, n - 1] + lam*mu/(lam + theta)*pi[1, n]"
    f" + {_WAKE}*pi[1, n + 1] if 1 <= n <= N - 1",
    36: f"{_HOMOGENEOUS} = 0 if 1 <= n <= N - 1",
    37: f"{_CHARACTERISTIC} = 0",
    38: [
        "A1 + A2 = pi[1, 0]",
        f"(lam + mu)*(A1 + A2) = theta*pi[2, 1] = {_WAKE}*pi[1, 1]"
        f" = {_WAKE}*(A1 + A2*F)",
    ],
    39: 18,
    40: "pi[1, n] = A1 + A2*F**n if 0 <= n <= N - 1",
    41: f"{_WAKE}*pi[1, n + 1] - (lam + {_WAKE})*pi[1, n] + lam*pi[1, n - 1]"
    f" = {_FORCING} if N <= n <= n0",
    42: f"{_HOMOGENEOUS} = {_FORCING} if N <= n <= n0",
    43: f"{_CHARACTERISTIC} = {_FORCING}",
    44: 21,
    45: f"y[n] = {_GENERAL} if N <= n <= n0",
    46: 19,
    47: f"pi[1, n] = {_GENERAL} if N <= n <= n0",
    48: f"pi[1, n0 + 1] = {_AFTER_N0}",
    49: f"pi[1, n0 + 2] = {_TWO_AFTER_N0}",
    50: 22,
    51: "pi[1, n] = E2*F**n if n0 + 3 <= n <= n1 + 1",
    52: "U1 = lam*R*(1 - pi[0, n0 + 1] - pi[1, n1 + 1])"
    " - C*(Sum(n*pi[0, n], 0, n0 + 1) + Sum(n*pi[1, n], 0, n1 + 1)"
    " + Sum(n*pi[2, n], 1, n1 + 1))",
    # Case 2 and Theorem 3.3
    53: f"Omega2 = {_STATES_2}",
    54: 15,
    55: [
        "pi[1, n] = A1 + A2*F**n if 0 <= n <= N - 1",
        f"pi[1, n] = {_GENERAL} if N <= n <= n1",
        f"pi[1, n] = {_AFTER_N1} if n == n1 + 1",
        f"pi[1, n] = {_BEYOND} + psi(n)*pi[1, 0] if n1 + 2 <= n <= n0",
        f"pi[1, n] = {_LAST} if n == n0 + 1",
    ],
    56: [
        "pi[2, n] = mu/(lam + theta)*pi[1, n] if 1 <= n <= N - 1",
        "pi[2, n] = mu/(lam + theta)*pi[1, n] + xi/(lam + xi)*pi[0, n]"
        " if N <= n <= n0 + 1",
    ],
    57: f"psi(n) = ({SIGMA} + lam/theta)*{SIGMA}**(n - N)"
    " - (1 + (lam + xi)/theta + xi/lam + xi*(lam + xi)/(lam + theta))"
    f"*{SIGMA}**(n1 + 2 - N)",
    58: 23,
    59: 24,
    60: 25,
    61: 26,
    62: 27,
    63: 28,
    64: "mu*pi[1, n1 + 1] = lam*pi[1, n1] + lam*pi[2, n1 + 1] + theta*pi[2, n1 + 2]",
    65: "mu*pi[1, n] = lam*pi[2, n] + theta*pi[2, n + 1] if n1 + 2 <= n <= n0",
    66: "mu*pi[1, n0 + 1] = lam*pi[2, n0 + 1]",
    67: "(lam + theta)*pi[2, n] = mu*pi[1, n] if 1 <= n <= N - 1",
    68: 31,
    69: 40,
    70: f"pi[1, n] = {_GENERAL} if N <= n <= n1",
    71: f"pi[1, n1 + 1] = {_AFTER_N1}",
    72: f"pi[1, n1 + 2] = {_BEYOND}"
    " - (xi/lam + xi*(lam + xi)/(lam + theta) + xi/(lam + xi) + xi/theta)"
    f"*{SIGMA}**(n1 - N + 2)*pi[1, 0]",
    73: "pi[1, n] - pi[1, n - 1]"
    f" = -(xi/(lam + xi) + xi/theta)*{SIGMA}**(n - N)*pi[1, 0]",
    74: f"pi[1, n] = ({SIGMA} + lam/theta)*({SIGMA}**(n - N) - {SIGMA}**(n1 + 2 - N))"
    " + pi[1, n1 + 2] if n1 + 2 <= n <= n0",
    75: f"pi[1, n] = {_BEYOND} + psi(n)*pi[1, 0] if n1 + 2 <= n <= n0",
    76: 57,
    77: f"pi[1, n0 + 1] = {_LAST}",
    78: f"U2 = {_WELFARE_2}",
    # Case 3 and Theorem 3.4
    79: f"Omega3 = {_STATES_2}",
    80: 15,
    81: 55,
    82: 56,
    83: 57,
    84: f"U3 = {_WELFARE_2}",
    85: [
        "U = U1 if N - 1 <= n0 <= n1",
        "U = U2 if N - 1 <= n1 <= n0",
        "U = U3 if n1 < N - 1 <= n0",
    ],
}
