"use strict";
// What the other scripts share.

/** @param {string} id */
const element = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/**
 * @type {{
 *   headers: Record<string, string>, examples: string[], sandbox: boolean,
 *   customer?: { accountId: string, accountNumber: string, token: string },
 * }}
 */
const config = JSON.parse(element("config").textContent);
const h = React.createElement;
