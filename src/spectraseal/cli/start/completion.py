"""`completion`. It only prints: Typer's own installer sets PowerShell's execution policy to Unrestricted."""

from typing import Annotated, Literal

from typer.completion import get_completion_script  # type: ignore[attr-defined]

from spectraseal.cli.terminal.declaring import command
from spectraseal.cli.terminal.usage import COMPLETING


@command("completion", "powershell")
def completion(
    shell: Annotated[
        Literal["powershell", "bash", "zsh", "fish"], "SHELL  Your shell: powershell, bash, zsh or fish."
    ],
) -> None:
    """Print the script that makes the Tab key complete commands and options.

    \b
    To use it, put one line in your shell's profile:
      PowerShell ($PROFILE)  spectraseal completion powershell | Out-String | Invoke-Expression
      bash (~/.bashrc)       eval "$(spectraseal completion bash)"
      zsh (after compinit)   eval "$(spectraseal completion zsh)"
      fish                   spectraseal completion fish | source
    """
    print(get_completion_script(prog_name="spectraseal", complete_var=COMPLETING, shell=shell))
