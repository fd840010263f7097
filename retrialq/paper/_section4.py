"""Equations (86) to (122), as printed. Nothing here may be corrected."""

_SIGMA = "(lambar/(lambar + xi))"
_F = "(lambar*(lambar + theta)/(theta*mu))"
_GAP = "(lambar*theta + lambar**2 - theta*mu + theta*xi + lambar*xi)"
_BUSY_AT_N = (
    "pi[1, n] = rho*(lambar + theta)/theta*(A1bar + A2bar*Fbar**(N - 1))"
    " + lambar*(lambar + theta)/(theta*(lambar + xi))*pi[1, 0]"
    " + lambar*xi/(theta*(lambar + xi))*pi[1, 0] if n == N"
)
_IDLE_AT_N = (
    "pi[2, n] = xi/(lambar + theta)*pi[0, N] + mu/(lambar + theta)*pi[1, N] if n == N"
)
_VACATION = [
    "pi[0, n] = mu/lambar*pi[1, 0] if 0 <= n <= N - 1",
    "pi[0, n] = mu/(lambar + xi)*pi[1, 0] if n == N",
]
_BUSY = ["pi[1, n] = A1bar + A2bar*Fbar**n if 0 <= n <= N - 1", _BUSY_AT_N]
_TAILS = [
    "pi[0, n] = r11*pi[0, N] if n >= N",
    "pi[1, n] = r12*pi[0, N] + r22*pi[1, N] if n >= N",
    "pi[2, n] = r13*pi[0, N] + r23*pi[1, N] if n >= N",
]
_LENGTH = (
    "lambar/xi + lambar/(theta*(mu - lambar))"
    " + theta*xi/((lambar + theta)*(lambar + xi))"
    " + theta*(mu - xi)/(mu**2*(lambar + xi))"
    " + N*(N - 1)*xi/(mu**2*(lambar + N*xi))"
)
_WAIT = (
    "1/xi + 1/(theta*(mu - lambar))"
    " + theta*xi/(lambar*(lambar + theta)*(lambar + xi))"
    " + theta*(mu - xi)/(lambar*mu**2*(lambar + xi))"
    " + N*(N - 1)*xi/(lambar*mu**2*(lambar + N*xi))"
)

UNNUMBERED = [
    "rho = lambar/mu",
    f"Fbar = {_F}",
    "A_00 = Matrix([-lambar, 0], [mu, -(lambar + mu)])",
    "A_01 = Matrix([lambar, 0, 0], [0, lambar, 0])",
    "A_10 = Matrix([0, 0], [0, 0], [0, theta])",
    "A_0 = Matrix([lambar, 0, 0], [0, lambar, 0], [0, 0, 0])",
    "A_1 = Matrix([-lambar, 0, 0], [0, -(lambar + mu), mu],"
    " [0, lambar, -(lambar + theta)])",
    "A_2 = Matrix([0, 0, 0], [0, 0, 0], [0, theta, 0])",
    "B_1 = Matrix([-(lambar + xi), 0, xi], [0, -(lambar + mu), mu],"
    " [0, lambar, -(lambar + theta)])",
]
"""What the text around (93) and (96) defines."""

PRINTED: dict[int, str | list[str] | int] = {
    86: "lambar*pi[0, 0] = mu*pi[1, 0]",
    87: "lambar*pi[0, n] = lambar*pi[0, n - 1] if 1 <= n <= N - 1",
    88: "(lambar + xi)*pi[0, n] = lambar*pi[0, n - 1] if n >= N",
    89: "(lambar + mu)*pi[1, 0] = theta*pi[2, 1]",
    90: "(lambar + mu)*pi[1, n]"
    " = lambar*pi[1, n - 1] + lambar*pi[2, n] + theta*pi[2, n + 1] if n >= 1",
    91: "(lambar + theta)*pi[2, n] = mu*pi[1, n] if 1 <= n <= N - 1",
    92: "(lambar + theta)*pi[2, n] = xi*pi[0, n] + mu*pi[1, n] if n >= N",
    93: "Q = Tridiagonal([A_00, A_01], [A_10, A_1, A_0], [A_2, A_1, A_0],"
    " [A_2, A_1, A_0], ..., [A_2, A_1, A_0], [A_2, B_1, A_0], [A_2, B_1, A_0], ...)",
    # Theorem 4.1
    94: [*_VACATION, _TAILS[0]],
    95: [*_BUSY, _TAILS[1]],
    96: [
        "pi[2, n] = mu/(lambar + theta)*pi[1, n] if 1 <= n <= N - 1",
        _IDLE_AT_N,
        _TAILS[2],
    ],
    97: [
        "A1bar = mu*Fbar/(lambar*(1 - Fbar))*pi[1, 0]",
        "A2bar = (1 + mu*Fbar/(lambar*(Fbar - 1)))*pi[1, 0]",
    ],
    98: [
        f"r11 = {_SIGMA}**n",
        f"r12 = lambar*{_F}**(n - N)*(lambar + theta + xi)/{_GAP}"
        f" - {_SIGMA}**(n - N)*(lambar**2 + lambar*theta + lambar*xi)/{_GAP}",
        f"r13 = lambar*{_F}**(n - N)*mu*(lambar + theta + xi)/((lambar + theta)*{_GAP})"
        f" - {_SIGMA}**(n - N)*(lambar*mu - lambar*xi + mu*xi - xi**2)/{_GAP}",
        f"r22 = {_F}**(n - N)",
        f"r23 = mu*{_F}**(n - N)/(lambar + theta)",
    ],
    99: "pi[1, 0] = lambar*xi*(theta*mu - lambar**2 - lambar*theta)"
    "/(mu**2*(lambar + theta)*(lambar + N*xi))",
    100: "Rate**2*A_2 + Rate*B_1 + A_0 = 0",
    101: "Rate = Matrix("
    f"[{_SIGMA}, lambar**2*(lambar + theta + xi)/(theta*mu*(lambar + xi)),"
    f" lambar/theta], [0, {_F}, lambar/theta], [0, 0, 0])",
    102: "level[n] = level[N]*Rate**(n - N) if n >= N",
    103: "boundary*BR = 0",
    104: "BR = Tridiagonal([A_00, A_01], [A_10, A_1, A_0], [A_2, A_1, A_0],"
    " [A_2, A_1, A_0], ..., [A_2, A_1, A_0], [A_2, Rate*A_2 + B_1])",
    105: [
        "lambar*pi[0, 0] = mu*pi[1, 0]",
        "lambar*pi[0, n] = lambar*pi[0, n - 1] if 1 <= n <= N - 1",
        "(lambar + xi)*pi[0, N] = lambar*pi[0, N - 1]",
        "(lambar + mu)*pi[1, 0] = theta*pi[2, 1]",
        "(lambar + mu)*pi[1, n] = lambar*pi[1, n - 1] + lambar*pi[2, n]"
        " + theta*pi[2, n + 1] if 1 <= n <= N - 1",
        "mu*pi[1, N] = lambar*pi[1, N - 1] + lambar*pi[0, N] + lambar*pi[2, N]",
        "(lambar + theta)*pi[2, n] = mu*pi[1, n] if 1 <= n <= N - 1",
        "(lambar + theta)*pi[2, N] = xi*pi[0, N] + mu*pi[1, N]",
    ],
    106: _VACATION,
    107: _BUSY,
    108: ["pi[2, n] = mu/(lambar + theta)*pi[1, n] if 0 <= n <= N - 1", _IDLE_AT_N],
    109: 97,
    110: "Rate**(n - N) = Matrix([r11, r12, r13], [0, r22, r23], [0, 0, 0])",
    111: _TAILS,
    112: "pi[0, 0] + pi[1, 0] + Sum(level[n]*e, 1, N - 1)"
    " + level[N]*(I - Rate)**-1*e = 1",
    113: f"L(lambar) = Sum(n*(pi[0, n] + pi[1, n] + pi[2, n]), 1, oo) = {_LENGTH}",
    114: f"W(lambar) = L(lambar)/lambar = {_WAIT}",
    # Theorem 4.2
    115: [
        "lambar_e in {lambar_2, lambar_3} if R > C*W(lambar_1) and lambar_3 <= lam",
        "lambar_e in {lambar_2, lam}"
        " if R > C*W(lambar_1) and lambar_2 < lam < lambar_3",
        "lambar_e in {lam} if R > C*W(lambar_1) and lam == lambar_2",
        "lambar_e in {} if R > C*W(lambar_1) and lambar_2 > lam",
    ],
    116: f"Ue(lambar) = R - C*W(lambar) = R - C*({_WAIT})",
    117: "W2(lambar) = 2/(theta*(mu - lambar)**3)"
    " + 2*theta*xi*(1/(lambar**3*(lambar + theta)*(lambar + xi))"
    " + 1/(lambar*(lambar + theta)*(lambar + xi)**3)"
    " + 1/(lambar*(lambar + theta)**2*(lambar + xi)**2)"
    " + 1/(lambar*(lambar + theta)**3*(lambar + xi))"
    " + 1/(lambar**2*(lambar + theta)*(lambar + xi)**2)"
    " + 1/(lambar**2*(lambar + theta)**2*(lambar + xi)))"
    " + 2*theta*(mu - xi)*(1/(lambar*mu**2*(lambar + xi)**3)"
    " + 1/(lambar**2*mu**2*(lambar + xi)**2) + 1/(lambar**3*mu**3*(lambar + xi)))"
    " + 2*N*(N - 1)*xi*(1/(lambar*mu**2*(lambar + N*xi))"
    " + 1/(lambar**2*mu**2*(lambar + N*xi)**2) + 1/(lambar**3*mu**2*(lambar + N*xi)))",
    # Theorem 4.3
    118: [
        "lambar_star = lambar_1star if lambar_1star <= lam",
        "lambar_star = lam if lambar_1star > lam",
    ],
    119: f"Us(lambar) = lambar*R - C*L(lambar) = lambar*R - C*({_LENGTH})",
    120: "Us2(lambar) = -2*C/(theta*(mu - lambar)**2)"
    " - 2*C*lambar/(theta*(mu - lambar)**3)"
    " - 2*C*theta*xi/((lambar + theta)*(lambar + xi)**3)"
    " - 2*C*theta*xi/((lambar + theta)**2*(lambar + xi)**2)"
    " - 2*C*theta*xi/((lambar + theta)**3*(lambar + xi))"
    " - 2*C*theta*(mu - xi)/(mu**2*(lambar + xi)**3)"
    " - 2*C*N*(N - 1)*xi/(mu**2*(lambar + N*xi)**3)",
    # Algorithm 1
    121: "V = omega*V + c1*rand()*(pBest - X) + c2*rand()*(gBest - X)",
    122: "X = X + V",
}
