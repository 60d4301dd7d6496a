"""What the page says of an action: how it reads when typeset, or why typed text was refused."""

from app.page.connection.messages import FormulaView, Mistake
from app.page.explore.gallery import GALLERY
from app.page.markup import render_latex
from sampler.frontend import FormulaError, InputError, Target

ACTION = "action"  # The setting that holds the text.
_NO_CURE = (
    "No update cures the funnel. Radial updates help, but rare draws far up its mouth rule the "
    "means, so their errors are often too small."
)
_INCURABLE = {exhibit.action for exhibit in GALLERY.values() if exhibit.cure is None}


def describe_formula(target: Target, may_judge: bool = True) -> FormulaView | None:
    if target.latex is None:
        return None
    text = target.settings.get(ACTION)
    remark = " ".join(target.caveats if text else ())
    if may_judge and text in _INCURABLE:
        remark = _NO_CURE
    return {"text": text, "html": render_latex(f"S = {target.latex}"), "remark": remark}


def describe_mistake(text: str, error: InputError) -> Mistake:
    message = str(error)
    if message.startswith(ACTION):
        message = f"the {message}"
    return {
        "text": text,
        "message": message[0].upper() + message[1:],
        "place": error.place if isinstance(error, FormulaError) else None,
    }
