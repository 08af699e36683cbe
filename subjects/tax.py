"""Federal and state income tax in an imaginary country."""

from typing import NamedTuple

LARGEST_AMOUNT = 1_000_000_000
DIVIDEND_EXEMPTION = 100
CAPITAL_LOSS_LIMIT = 3_000
HOSPITAL_LIMIT = 2_000

# Each bracket's floor, ceiling, federal rate and state rate.
BRACKETS = (
    (0, 20_000, 0.10, 0.02),
    (20_000, 35_000, 0.20, 0.04),
    (35_000, 45_000, 0.30, 0.07),
    (45_000, 50_000, 0.40, 0.12),
)
TOP_FLOOR, TOP_FEDERAL_RATE, TOP_STATE_RATE = 50_000, 0.50, 0.18


class Form(NamedTuple):
    """What a taxpayer declares."""

    federal_withheld: float
    state_withheld: float
    alimony_received: float
    state_refund: float
    wages: float
    dividends: float
    interest: float
    gambling_winnings: float
    gambling_losses: float
    long_gains: float
    long_losses: float
    long_carryover: float
    short_gains: float
    short_losses: float
    short_carryover: float
    medicine: float
    hospital: float
    health_insurance: float
    casualty: float
    charity: float
    property_tax: float
    state_income_tax: float
    state_gas_tax: float
    federal_gas_tax: float
    alimony_paid: float
    business_expense: float


class Assessment(NamedTuple):
    sources: float
    offsets: float
    taxable: float
    tax: float
    withheld: float
    due: float


class Bill(NamedTuple):
    federal: Assessment
    state: Assessment


def compute(
    *,
    federal_withheld: float = 0,
    state_withheld: float = 0,
    alimony_received: float = 0,
    state_refund: float = 0,
    wages: float = 0,
    dividends: float = 0,
    interest: float = 0,
    gambling_winnings: float = 0,
    gambling_losses: float = 0,
    long_gains: float = 0,
    long_losses: float = 0,
    long_carryover: float = 0,
    short_gains: float = 0,
    short_losses: float = 0,
    short_carryover: float = 0,
    medicine: float = 0,
    hospital: float = 0,
    health_insurance: float = 0,
    casualty: float = 0,
    charity: float = 0,
    property_tax: float = 0,
    state_income_tax: float = 0,
    state_gas_tax: float = 0,
    federal_gas_tax: float = 0,
    alimony_paid: float = 0,
    business_expense: float = 0,
) -> Bill:
    """Assess one taxpayer's federal and state tax."""
    form = Form(
        federal_withheld,
        state_withheld,
        alimony_received,
        state_refund,
        wages,
        dividends,
        interest,
        gambling_winnings,
        gambling_losses,
        long_gains,
        long_losses,
        long_carryover,
        short_gains,
        short_losses,
        short_carryover,
        medicine,
        hospital,
        health_insurance,
        casualty,
        charity,
        property_tax,
        state_income_tax,
        state_gas_tax,
        federal_gas_tax,
        alimony_paid,
        business_expense,
    )
    for name, amount in zip(Form._fields, form, strict=True):
        if not 0 <= amount <= LARGEST_AMOUNT:
            raise ValueError(f"{name} must be between 0 and {LARGEST_AMOUNT:,}")
    return assess(form)


def assess(form: Form) -> Bill:
    federal_sources, state_sources = total_sources(form)
    federal_offsets, state_offsets = total_offsets(form)
    federal_tax = federal_schedule(federal_sources - federal_offsets)
    state_tax = state_schedule(state_sources - state_offsets)
    return Bill(
        assessment(federal_sources, federal_offsets, federal_tax, form.federal_withheld),
        assessment(state_sources, state_offsets, state_tax, form.state_withheld),
    )


def assessment(sources: float, offsets: float, tax: float, withheld: float) -> Assessment:
    return Assessment(sources, offsets, sources - offsets, tax, withheld, tax - withheld)


def excess(amount: float, threshold: float) -> float:
    return amount - threshold if amount > threshold else 0.0


def total_sources(form: Form) -> tuple[float, float]:
    """The federal and the state sources."""
    federal = state = shared_sources(form)
    federal += form.interest
    state += form.interest
    federal += form.state_refund
    return federal, state


def shared_sources(form: Form) -> float:
    """Alimony, wages, dividends, gambling and capital gains, which count alike for both taxes."""
    return (
        form.alimony_received
        + form.wages
        + excess(form.dividends, DIVIDEND_EXEMPTION)
        + excess(form.gambling_winnings, form.gambling_losses)
        + excess(form.long_gains, form.long_losses + form.long_carryover) / 2
        + short_term_source(form.short_gains, form.short_losses + form.short_carryover)
    )


def short_term_source(gains: float, losses: float) -> float:
    if gains < losses:
        return 0.0
    return (gains - losses) / 2


def total_offsets(form: Form) -> tuple[float, float]:
    """The federal and the state offsets."""
    federal = state = shared_offsets(form)
    federal += form.state_income_tax
    federal += form.state_gas_tax
    state += form.federal_gas_tax
    return federal, state


def shared_offsets(form: Form) -> float:
    """The offsets that count alike for both taxes."""
    earned = form.wages + form.dividends + form.interest
    return (
        long_term_offset(form.long_gains, form.long_losses + form.long_carryover)
        + excess(health_costs(form, earned), 0.03 * earned)
        + form.casualty
        + min(form.charity, 0.25 * earned)
        + form.property_tax
        + form.alimony_paid
        + form.business_expense
    )


def long_term_offset(gains: float, losses: float) -> float:
    if losses < gains:
        return 0.0
    return min(losses - gains, CAPITAL_LOSS_LIMIT)


def health_costs(form: Form, earned: float) -> float:
    hospital = min(form.hospital, HOSPITAL_LIMIT)
    medicine = excess(form.medicine, 0.005 * earned)
    return hospital + medicine + form.health_insurance / 2


def federal_schedule(taxable: float) -> float:
    tax = 0.0
    for floor, ceiling, rate, _ in BRACKETS:
        if taxable <= ceiling:
            return tax + excess(taxable, floor) * rate
        tax += (ceiling - floor) * rate
    tax += (taxable - TOP_FLOOR) * TOP_FEDERAL_RATE
    return tax


def state_schedule(taxable: float) -> float:
    tax = 0.0
    for floor, ceiling, _, rate in BRACKETS:
        if taxable <= ceiling:
            return tax + excess(taxable, floor) * rate
        tax += (ceiling - floor) * rate
    tax += (taxable - TOP_FLOOR) * TOP_STATE_RATE
    return tax
