"""Install this checkout, with the extras given, into the environment that runs this file.

uv is several times faster than pip, but reads none of pip's settings. So they are passed on to it, and pip
does the work if one cannot be, or if uv fails.
"""

import ast
import os
import shutil
import subprocess
import sys
import sysconfig

PIP = [sys.executable, "-m", "pip"]
UV_VARIABLES = {
    "index-url": "UV_INDEX_URL",
    "extra-index-url": "UV_EXTRA_INDEX_URL",
    "find-links": "UV_FIND_LINKS",
    "constraint": "UV_CONSTRAINT",
    "trusted-host": "UV_INSECURE_HOST",
    "cert": "SSL_CERT_FILE",
    "client-cert": "SSL_CLIENT_CERT",
    "proxy": "ALL_PROXY",
}
HARMLESS = {
    *("timeout", "default-timeout", "retries", "cache-dir", "no-cache-dir", "progress-bar", "no-color"),
    *("disable-pip-version-check", "root-user-action", "require-virtualenv", "break-system-packages"),
}


def pip_settings(listing: str) -> dict[str, str]:
    """What holds for `pip install`, from the output of `pip config list`."""
    given = dict(line.split("=", 1) for line in listing.splitlines() if "=" in line)
    return {
        key.removeprefix(f"{section}."): ast.literal_eval(value)
        for section in ("global", "install", ":env:")
        for key, value in given.items()
        if key.startswith(f"{section}.")
    }


def uv_environment(settings: dict[str, str]) -> dict[str, str] | None:
    """pip's settings in uv's terms, or None if one has no counterpart."""
    if settings.keys() - UV_VARIABLES.keys() - HARMLESS:
        return None
    # Like pip, take the best version on any index.
    variables = {"UV_INDEX_STRATEGY": "unsafe-best-match"} if settings.get("extra-index-url") else {}
    for name, variable in UV_VARIABLES.items():
        if value := settings.get(name):
            between = "," if name == "find-links" else " "
            variables[variable] = value if name.endswith("cert") else between.join(value.split())
    return variables


def install_with_uv(arguments: list[str]) -> bool:
    listing = subprocess.run([*PIP, "config", "list"], capture_output=True, text=True)
    variables = None if listing.returncode else uv_environment(pip_settings(listing.stdout))
    if variables is None:
        return False
    uv = [found] if (found := shutil.which("uv")) else [sys.executable, "-m", "uv"]
    if not found and subprocess.run([*PIP, "install", "-qq", "--only-binary", ":all:", "uv"]).returncode:
        return False
    if "UV_CONSTRAINT" in variables:  # the variable would lose to our own --constraint
        arguments = [*arguments, *(f"--constraint={file}" for file in variables["UV_CONSTRAINT"].split())]
    command = [*uv, "pip", "install", "--python", sys.executable, *arguments]
    if subprocess.run(command, env=os.environ | variables).returncode:
        return False
    # Unlike pip, uv leaves compiling to the first import. If Python may not keep that, each job pays.
    if sys.dont_write_bytecode:
        folders = [sysconfig.get_path("purelib"), "src"]
        subprocess.run([sys.executable, "-m", "compileall", "-qq", "-j0", "-x", "/tests/", *folders])
    return True


def main(extras: str) -> int:
    arguments = ["--quiet", "--constraint", "constraints.txt", "--editable", f".[{extras}]"]
    if install_with_uv(arguments):
        return 0
    print("Installing with pip, since uv could not be used. This takes a few minutes.", flush=True)
    return subprocess.run([*PIP, "install", *arguments]).returncode


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]))
