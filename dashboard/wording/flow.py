"""Who was analysed and who was not, CONSORT style."""

from och_core.domain.profile import Profile


def consort(profile: Profile) -> dict[str, dict[str, str]]:
    """The trial's patients, step by step. Each rule counts only those whom earlier rules left."""
    flow = profile.trial_flow
    removals = [
        (f"Rule {number}: {profile.describe_rule(rule)}", counts)
        for number, (rule, counts) in enumerate(zip(profile.rules, flow.removed_by_rule, strict=True), 1)
    ]
    steps = [
        ("In the trial's two arms", flow.in_arms),
        *removals,
        ("No outcome", flow.missing_outcome),
        ("Analysed", flow.analysed),
    ]
    return {
        step: {
            heading: f"{'−' * (0 < number < len(steps) - 1 and count > 0)}{count:,}"
            for heading, count in zip((*profile.arms, "Both"), (*counts, sum(counts)), strict=True)
        }
        for number, (step, counts) in enumerate(steps)
    }
