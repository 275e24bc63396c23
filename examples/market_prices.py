"""Price an assignment market from marginal values.

Each buyer wants one flat. A winner pays the bid less the winner's marginal value: these are the
Vickrey prices, the lowest at which nobody envies anybody. What a flat itself adds to the market
is its highest such price.

python examples/market_prices.py
"""

import sys

from dynmatch import Matcher

RESERVES = {"attic": 200, "garden": 260, "loft": 300, "studio": 240}  # the owner keeps it below
BIDS = {
    "ann": {"attic": 310, "garden": 380, "loft": 420},
    "bob": {"garden": 350, "loft": 440, "studio": 220},
    "cy": {"attic": 290, "garden": 330},
    "dee": {"attic": 270, "loft": 390, "studio": 230},
    "eve": {"attic": 250, "garden": 300},
}


def check_equilibrium(market: Matcher, prices: dict[str, int]) -> None:
    """At these prices every buyer gets the best deal there is, and no owner wants out."""
    for buyer, bids in BIDS.items():
        flat = market.mate(buyer)
        surplus = 0 if flat is None else bids[flat] - prices[flat]
        if surplus < max(0, *(bid - prices[other] for other, bid in bids.items())):
            sys.exit(f"{buyer} would rather do something else")
    for flat, reserve in RESERVES.items():
        if prices[flat] < reserve or (market.mate(flat) is None and prices[flat] > reserve):
            sys.exit(f"the price of the {flat} does not clear the market")


def main() -> None:
    market = Matcher()
    with market.batch():
        for flat, reserve in RESERVES.items():
            market.set_vertex(flat, unmatched=reserve)
        for buyer, bids in BIDS.items():
            market.set_vertex(buyer, bids)

    worth = market.marginal_values()
    lowest, highest = dict(RESERVES), {flat: worth[flat] for flat in RESERVES}
    print(f"Total value: {market.weight}")
    for flat in RESERVES:
        buyer = market.mate(flat)
        if buyer is None:
            print(f"The {flat} stays with its owner.")
            continue
        lowest[flat] = BIDS[buyer][flat] - worth[buyer]
        least_bid, _ = market.weight_range(buyer, flat)
        print(
            f"The {flat} goes to {buyer} for {lowest[flat]} to {highest[flat]}. "
            f"The bid was {BIDS[buyer][flat]}; down to {least_bid} the same flats would be sold "
            "to the same buyers."
        )
    check_equilibrium(market, lowest)
    check_equilibrium(market, highest)


if __name__ == "__main__":
    main()
