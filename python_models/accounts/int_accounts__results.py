from macromart.accounts.model import OUTPUTS, reconcile_accounts
from macromart.tables import per_dataset


def model(dbt, session):
    return per_dataset(
        reconcile_accounts,
        OUTPUTS,
        dbt.ref("stg_accounts__settings"),
        dbt.ref("stg_accounts__figures"),
        dbt.ref("stg_accounts__cells"),
    )
