"""Pair the rounds of a Swiss tournament: equal scores meet, and nobody meets twice.

With an odd number of players one sits out. That costs what its `unmatched` value says, so the bye
goes to a low score, and to nobody twice. One player withdraws after a round has been posted.

python examples/swiss_tournament.py
"""

import random
import sys
from dataclasses import dataclass, field
from functools import cache

from dynmatch import Matcher

NAMES = [
    "Ada",
    "Ben",
    "Cleo",
    "Dev",
    "Eva",
    "Finn",
    "Gia",
    "Hugo",
    "Ines",
    "Jon",
    "Kai",
    "Lou",
    "Mo",
]
ROUNDS, ROUND_OF_WITHDRAWAL = 5, 3
SECOND_BYE = 10**6  # dearer than any round of games


@dataclass(eq=False)  # a player is a vertex, hashed by identity
class Player:
    name: str
    rating: int
    score: int = 0
    had_bye: bool = False
    opponents: set["Player"] = field(default_factory=set)


def game_cost(a: Player, b: Player) -> int:
    return 10 * (a.score - b.score) ** 2


def bye_cost(player: Player) -> int:
    return 10 * player.score**2 + SECOND_BYE * player.had_bye


def pair_round(matcher: Matcher, players: list[Player]) -> None:
    with matcher.batch():
        for player in players:
            rivals = [p for p in players if p is not player and p not in player.opponents]
            costs = {rival: game_cost(player, rival) for rival in rivals}
            matcher.set_vertex(player, costs, unmatched=bye_cost(player))


def play_round(matcher: Matcher, rng: random.Random) -> None:
    for a, b in matcher.pairs():
        a.opponents.add(b)
        b.opponents.add(a)
        a_wins = rng.random() < 1 / (1 + 10 ** ((b.rating - a.rating) / 400))
        (a if a_wins else b).score += 1
    for player in matcher.unmatched():
        player.score, player.had_bye = player.score + 1, True


@cache
def least_cost(players: tuple[Player, ...]) -> float:
    """Try every way to pair the players, with one bye if they are odd in number."""
    if not players:
        return 0
    first, rest = players[0], players[1:]
    costs = [bye_cost(first) + least_cost(rest)] if len(players) % 2 else []
    for index, rival in enumerate(rest):
        if rival not in first.opponents:
            costs.append(game_cost(first, rival) + least_cost(rest[:index] + rest[index + 1 :]))
    return min(costs, default=float("inf"))


def check(matcher: Matcher, players: list[Player]) -> None:
    least_cost.cache_clear()
    if any(b in a.opponents for a, b in matcher.pairs()):
        sys.exit("two players meet again")
    if len(matcher.unmatched()) != len(players) % 2 or any(p.had_bye for p in matcher.unmatched()):
        sys.exit("a bye is not called for")
    if matcher.weight != least_cost(tuple(players)):
        sys.exit("there is a better pairing")


def games(pairs: list[tuple[Player, Player]]) -> str:
    return ", ".join(f"{a.name} ({a.score}) - {b.name} ({b.score})" for a, b in pairs) or "none"


def main() -> None:
    rng = random.Random(1)
    players = [Player(name, rng.randrange(1200, 2200)) for name in NAMES]
    matcher = Matcher(objective="min_weight_max_cardinality")
    for number in range(1, ROUNDS + 1):
        pair_round(matcher, players)
        check(matcher, players)
        print(f"Round {number}: {games(matcher.pairs())}")
        for player in matcher.unmatched():
            print(f"  {player.name} ({player.score}) has the bye")
        if number == ROUND_OF_WITHDRAWAL:
            leaver = matcher.pairs()[0][0]
            players.remove(leaver)
            change = matcher.remove_vertex(leaver)
            check(matcher, players)
            print(f"  {leaver.name} withdraws. Called off: {games(change.removed)}")
            print(f"  New games: {games(change.added)}")
        play_round(matcher, rng)
    standings = sorted(players, key=lambda player: -player.score)
    print("Standings:", ", ".join(f"{player.name} {player.score}" for player in standings))


if __name__ == "__main__":
    main()
